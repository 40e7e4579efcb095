"""What a scenario says of a series file under `[columns.KEY]`, where the file leaves doubt."""

from pydantic import BaseModel, ConfigDict


class Layout(BaseModel):
    """Each setting that is left out is found from the file."""

    model_config = ConfigDict(frozen=True, extra="forbid")
