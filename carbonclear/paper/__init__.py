"""The paper's published numbers and figures, beside ours."""
