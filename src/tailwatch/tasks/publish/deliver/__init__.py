"""Mail: an outbox that keeps it until it has gone, SMTP, and alerts."""
