"""The operator's review of meter data: approving files, editing readings and estimation."""
