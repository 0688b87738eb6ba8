"""Problems whose cost lies on the changes between jobs, as in the travelling salesman problem."""
