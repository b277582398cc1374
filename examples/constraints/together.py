"""Two customers share a vehicle: each vehicle serves both or neither."""

import vrpmodel


def together(instance, a, b):
    model = vrpmodel.build(instance, "three-index")

    @model.Constraint(model.VEHICLES, doc="A vehicle serves both customers or neither.")
    def same_vehicle(m, k):
        return m.serves[a, k] == m.serves[b, k]

    return model


if __name__ == "__main__":
    print(vrpmodel.solve(together(vrpmodel.example().replace(vehicles=4), 1, 4)))
