"""The engine for one copy each, which is a minimum-cost flow."""
