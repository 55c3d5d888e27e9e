#version 430
// Marking a volume writes the stencil alone.

void main() {}
