"""`python -m loopdemog` is the `loopdemog` command."""

from loopdemog.cli import run

if __name__ == "__main__":
    run()
