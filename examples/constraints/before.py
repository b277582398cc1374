"""One customer comes before another, on the same route.

`position` grows along each route. It belongs to the default subtour ban, `subtours="mtz"`.
"""

import vrpmodel


def before(instance, first, second):
    model = vrpmodel.build(instance, "three-index")

    @model.Constraint(model.VEHICLES, doc="A vehicle serves both customers or neither.")
    def same_vehicle(m, k):
        return m.serves[first, k] == m.serves[second, k]

    @model.Constraint(doc="The first customer has the earlier position.")
    def in_order(m):
        return m.position[first] + 1 <= m.position[second]

    return model


if __name__ == "__main__":
    print(vrpmodel.solve(before(vrpmodel.example().replace(vehicles=4), 7, 6)))
