"""The compute service, which runs jobs in other processes. It knows no kind of job, and no Qt."""
