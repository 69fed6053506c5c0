// Sets a range of the data outputs to the value that means "nothing here".
#include "shared/dispatch.glsl"

layout(std430, binding = 2) writeonly buffer Data { uvec4 data[]; };
uniform uint value;

void main() {
    int item = this_item();
    if (item < end_item)
        for (int i = 0; i < FILL_WORDS / 4; i++) data[item * (FILL_WORDS / 4) + i] = uvec4(value);
}
