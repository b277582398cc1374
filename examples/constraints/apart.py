"""Two customers never share a vehicle."""

import vrpmodel


def apart(instance, a, b):
    model = vrpmodel.build(instance, "three-index")

    @model.Constraint(model.VEHICLES, doc="A vehicle serves at most one of the two.")
    def different_vehicles(m, k):
        return m.serves[a, k] + m.serves[b, k] <= 1

    return model


if __name__ == "__main__":
    print(vrpmodel.solve(apart(vrpmodel.example().replace(vehicles=4), 2, 6)))
