// Triangles that are worth covering, in one list for each class of size.

layout(std430, binding = 0) buffer Jobs {
    uint job_counts[8];
    int jobs[];  // BATCH places for each class, and then for the triangles to set up, if those are LISTED
};
