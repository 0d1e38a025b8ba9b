"""Mail: what is due, an outbox that keeps it until it has gone, and SMTP."""
