"""`python -m vrpmodel`, the same as the `vrpmodel` command."""

from vrpmodel.cli import main

if __name__ == "__main__":
    main()
