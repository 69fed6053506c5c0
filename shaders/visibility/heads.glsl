// Where each linked list begins.

layout(std430, binding = 4) buffer Heads { uint heads[]; };

const int END_OF_LIST = 0;
