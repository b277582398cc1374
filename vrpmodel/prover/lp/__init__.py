"""Linear programs that gain and lose rows and columns. No bound is ever read from one."""
