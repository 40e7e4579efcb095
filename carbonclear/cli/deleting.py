"""The last step of deleting a study or a sweep: its folders."""

from collections.abc import Iterable
from pathlib import Path

from carbonclear.errors import RunError
from carbonclear.files import remove_folder, reports_folder, study_work_folder


def remove_folders(warehouse: Path, studies: Iterable[str], state: str) -> None:
    """Remove their work folders and reports, or name those that are left.

    Args:
        state: A sentence that tells the user what has become of the stored results.
    """
    left = [
        f"  {folder}: {cause}"
        for study in studies
        for folder in (study_work_folder(warehouse, study), reports_folder(warehouse, study))
        if (cause := remove_folder(folder))
    ]
    if left:
        advice = "Check their owner and permissions, then remove them by hand."
        raise RunError("\n".join([f"{state} These folders could not be removed:", *left, advice]))
