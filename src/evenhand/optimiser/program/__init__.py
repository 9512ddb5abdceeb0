"""The engine that takes every problem: one linear and integer program, solved by HiGHS."""
