"""A wholesaler's morning: from spreadsheets of orders and vehicles to a proven plan.

The places are made up. Coordinates are in kilometres, weights in kilograms and volumes in cubic
metres. `pickup` is the weight of empty crates to take back, and an order with a `penalty` may be
put off to another day at that cost.
"""

from pathlib import Path

import matplotlib.pyplot as plt

import vrpmodel

HERE = Path(__file__).parent

instance = vrpmodel.read(HERE / "orders.csv", fleet=HERE / "vehicles.csv", speed=35)
for column in vrpmodel.reading_columns(instance):
    unit = f" ({column['unit']})" if column["unit"] else ""
    print(f"{Path(column['table']).name}: {column['title']} -> {column['meaning']}{unit}")

result = vrpmodel.solve(instance)
print(f"{result.status}: cost {result.cost:.2f} for {result.distance:.1f} km")
for route, vehicle_type in zip(result.routes, result.vehicle_types, strict=True):
    print(f"{instance.fleet[vehicle_type].name}: {', '.join(map(instance.label, route))}")
print("put off:", ", ".join(map(instance.label, result.left_out)))

vrpmodel.write_solution(result, "plan.csv")  # a row for each stop, with its times
figure, (left, right) = plt.subplots(1, 2, figsize=(15, 7), layout="constrained")
vrpmodel.plot_routes(result, ax=left)
vrpmodel.plot_timetable(result, ax=right)
figure.savefig("plan.png")
