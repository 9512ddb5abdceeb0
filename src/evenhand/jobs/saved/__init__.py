"""The saved job: one workbook with a job's input, settings and result. See docs/saved-job.md."""

from evenhand.jobs.saved.edits import allocation_in, stored_result
from evenhand.jobs.saved.inputs import as_file
from evenhand.jobs.saved.opening import open_job
from evenhand.jobs.saved.saved_job import SavedJob
from evenhand.jobs.saved.writing import write_job

__all__ = ["SavedJob", "allocation_in", "as_file", "open_job", "stored_result", "write_job"]
