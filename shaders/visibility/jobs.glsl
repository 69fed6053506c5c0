// Triangles that are worth covering, in one list for each class of size: first the fronts, and then the backs.

layout(std430, binding = 0) buffer Jobs {
    uint job_counts[16];
    int jobs[];  // BATCH places for each list, and then for the triangles to set up, if those are LISTED
};
