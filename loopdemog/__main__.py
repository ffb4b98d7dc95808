"""`python -m loopdemog` is the `loopdemog` command."""

from loopdemog.cli import main

if __name__ == "__main__":
    main(prog_name="loopdemog")
