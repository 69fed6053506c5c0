// Every stage runs over a range of numbered items, one to an invocation.
//
// Loops in hot code are written `do … while`. llvmpipe runs eight invocations as one vector and masks lanes
// in place of branching, so a `for` loop goes through its body once more than it needs to.

layout(local_size_x = GROUP_SIZE) in;

// Long work is cut into several dispatches. They take its groups of items in turn, so that all are about as long.
uniform int first_item, end_item, group_stride;

int this_item() {
    return first_item + int(gl_WorkGroupID.x) * group_stride + int(gl_LocalInvocationID.x);
}

// The head of a list that a later stage runs over. The device launches that stage from it, so the host need not wait
// to learn how long the list is.
struct Launch {
    uint groups[3];
    uint count;  // of entries
};
uniform ivec2 launch_shape;  // that stage's items for each entry, and log2 of its group_stride

uint groups_for(uint count) {
    return (count * uint(launch_shape.x) + (1u << launch_shape.y) - 1u) >> launch_shape.y;
}
