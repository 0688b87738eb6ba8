def pytest_addoption(parser):
    parser.addoption("--instance", help="a job table for the kernel and loop timings; default: 400 jobs, pmax 50")
