"""The six figures of the MIXANDMIX paper, redrawn with this project's two solvers."""
