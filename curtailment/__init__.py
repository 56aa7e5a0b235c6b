"""Curtailments: from what a TSO orders to a notice for each recipient.

`orders` → `shares` → `notices` → `capcur`. `drafts` runs those steps without storing anything,
`sending` stores the result, and `operations` is what views, the API and congestions call.
"""
