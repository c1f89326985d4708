"""Speed goals. Each `bench_*` module has `run(scale)`, which yields measurements."""
