"""Model answers to the exercises, a file for each lesson, under the names that it uses."""
