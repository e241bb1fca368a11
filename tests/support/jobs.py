"""Running a clock job as the workers would, in this process."""


def run_if_due(name, program):
    """Run the job only if its round would send the program a task. Errors are raised."""
    from drp.operations.job_rounds import programs_with_work
    from registration.clock_jobs import job_named

    if program.pk in programs_with_work(job_named(name)):
        job_named(name).run(program)
