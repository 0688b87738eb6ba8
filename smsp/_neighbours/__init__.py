"""The relaxation in which no two adjacent jobs are in a dominated order."""
