"""Branch, cut and price: the columns and cuts that make set partitioning small enough to solve."""
