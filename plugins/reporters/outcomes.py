"""What a verdict alone does not say."""

from judge.api import SubmissionResult, Verdict


def is_partly_accepted(submission: SubmissionResult) -> bool:
    """A scoring problem may accept a submission that fails some of its tests."""
    failed = (test.verdict != Verdict.AC for test in submission.tests)
    return submission.verdict == Verdict.AC and any(failed)
