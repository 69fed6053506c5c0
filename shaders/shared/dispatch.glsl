// Every stage runs over a range of numbered items, one to an invocation.
//
// Loops in hot code are written `do … while`. llvmpipe runs eight invocations as one vector and masks lanes
// in place of branching, so a `for` loop goes through its body once more than it needs to.

layout(local_size_x = GROUP_SIZE) in;

uniform int first_item, end_item;

int this_item() {
    return first_item + int(gl_GlobalInvocationID.x);
}
