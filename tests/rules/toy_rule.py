"""A whole declaration of a rule that the product has never heard of."""

from vrpmodel.rules import values
from vrpmodel.rules.declaration import Field, Rule

RULE = Rule("ice boxes", (Field("ice", "node", "amount", values.amounts, title="Ice"),))
