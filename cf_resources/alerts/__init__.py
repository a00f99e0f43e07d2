"""What a home tells a chat: that a run failed, and what its baskets' firms announced."""

from cf_resources.alerts.webhooks import WEBHOOK_VARIABLE, report_failure

__all__ = ["WEBHOOK_VARIABLE", "report_failure"]
