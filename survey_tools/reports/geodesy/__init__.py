"""The fields, schedules and reports of joins, scale factors, heights and distances."""
