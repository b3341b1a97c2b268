import itertools
import math

from gpuaco.batch.jobs import Job, JobQueue


def numbers(jobs):
    return [job.number for job in jobs]


def test_a_queue_reads_ahead_only_as_far_as_it_is_asked():
    drawn = itertools.count()
    queue = JobQueue(Job(number, b"") for number in drawn)
    assert queue.remaining(3) == math.inf
    assert numbers(queue.take(2)) == [0, 1]
    assert next(drawn) == 3


def test_the_last_jobs_are_shared_equally():
    queue = JobQueue(Job(number, b"") for number in range(9))
    assert queue.fair_share(capacity=4, workers=2, running=0) == 4
    assert queue.fair_share(capacity=50, workers=2, running=3) == 6


def test_a_group_keeps_within_the_group_size_of_each_of_its_jobs():
    queue = JobQueue([Job(0, b""), Job(1, b"", group_size=1), Job(2, b"", group_size=3), Job(3, b"")])
    assert numbers(queue.take(9)) == [0]
    alone = queue.take(9)
    assert (numbers(alone), queue.take(9, held=alone)) == ([1], [])
    assert numbers(queue.take(9, held=[Job(7, b""), Job(8, b"")])) == [2]


def test_a_large_job_goes_alone_and_a_job_put_back_goes_first():
    queue = JobQueue(Job(number, bytes(10)) for number in range(3))
    taken = queue.take(9, most_bytes=5)
    assert numbers(taken) == [0]
    queue.put_back(taken)
    assert (numbers(queue.take(9)), queue.remaining()) == ([0, 1, 2], 0)
