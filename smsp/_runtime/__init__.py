"""The time, memory and threads of one solve, and what the kernels need of the compiler."""
