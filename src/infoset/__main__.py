"""`python -m infoset`."""

from infoset._base.plugins import run_command_line

if __name__ == "__main__":
    run_command_line()
