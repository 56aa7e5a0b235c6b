"""Each piece of work against a baseline measured in the same run. See docs/performance.md."""
