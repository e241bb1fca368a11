"""Running an installation: logs, metrics, backups and the doctor."""
