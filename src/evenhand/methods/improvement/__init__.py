"""From any allocation to one that people would choose."""
