"""What a job's answers mean, what goes without saying in it, and its words."""
