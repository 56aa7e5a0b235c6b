from database.fields import AmountField

__all__ = ["AmountField"]
