"""Why rules cannot all hold: a few that clash, the least change that would do, and the words."""
