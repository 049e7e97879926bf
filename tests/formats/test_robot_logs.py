"""Odometry as ROS, TUM and EuRoC write it."""

from dataclasses import replace

import numpy as np
import pytest
from checks import assert_located

import moonfix
from moonfix import InputError, read_odometry
from moonfix.cli import main

START_S = 1712818249
POSES = [(START_S + k, 250_000_000, 1.5 * k, -0.25 * k, 0.125 * k) for k in range(4)]
QUATERNION = "0,0,0,1"
ROS_1 = "field.header.seq,field.header.stamp,field.header.frame_id,field.child_frame_id"

# The header, and a row from seconds, nanoseconds, x, y and z.
LAYOUTS = {
    "rostopic": (
        f"%time,{ROS_1},{','.join(f'field.pose.pose.position.{x}' for x in 'xyz')},field.twist.x",
        "{0}999999999,7,{0}{1},odom,base_link,{2},{3},{4},9",
    ),
    "ros2 Odometry": ("", "{0},{1},odom,base_link,{2},{3},{4}," + QUATERNION + ",0.0" * 78),
    "ros2 PoseStamped": ("", "{0},{1},map,{2},{3},{4}," + QUATERNION),
    "bagpy": (
        "Time,header.stamp.secs,header.stamp.nsecs,pose.position.x,pose.position.y,pose.position.z",
        "{0}.9,{0},{1},{2},{3},{4}",
    ),
    "PlotJuggler": (
        "__time,/o/covariance[4,4],/o/pose/position/x,/o/pose/position/y,/o/pose/position/z",
        "{0}.{1},9,{2},{3},{4}\n{0}.5,9,,,",
    ),
    "TUM": ("# ground truth\n# timestamp tx ty tz qx qy qz qw", "{0}.{1} {2} {3} {4} 0 0 0 1"),
    "TUM, bare": ("", "{0}.{1} {2} {3} {4} 0 0 0 1"),
    "EuRoC": (
        "#timestamp [ns], p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], v_RS_R_x [m s^-1]",
        "{0}{1},{2},{3},{4},1,9",
    ),
}


def write(folder, layout):
    header, row = LAYOUTS[layout]
    (folder / "poses").write_text("\n".join([header, *(row.format(*x) for x in POSES)]).lstrip())
    return folder / "poses"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_is_read_once_its_axes_are_stated(tmp_path, layout):
    path = write(tmp_path, layout)
    with pytest.raises(InputError, match=r"does not state its axes.*--odometry-axes"):
        read_odometry(path)
    odometry = read_odometry(path, axes="enu")
    first_et_s = moonfix.parse_time("2024-04-11T06:50:49.25")
    assert odometry.et_s - first_et_s == pytest.approx(np.arange(4), abs=1e-6)
    assert odometry.axes == "local"
    assert np.array_equal(odometry.displacement_m, np.array(POSES)[:, 2:])


@pytest.mark.parametrize(
    ("axes", "heading_deg", "east_north_up_m"),
    [
        ("ned", None, [-0.25, 1.5, -0.125]),
        ("flu", 0, [0.25, 1.5, 0.125]),
        ("FLU", 90, [1.5, -0.25, 0.125]),
        ("rdf", 180, [-1.5, -0.125, 0.25]),
    ],
)
def test_axes_and_heading(tmp_path, axes, heading_deg, east_north_up_m):
    odometry = read_odometry(write(tmp_path, "TUM"), axes=axes, heading_deg=heading_deg)
    assert odometry.displacement_m[1] == pytest.approx(east_north_up_m)


@pytest.mark.parametrize(
    ("axes", "heading_deg", "message"),
    [("flu", None, "heading"), ("enu", 5, "heading"), ("ewu", None, "three"), ("fnu", 0, "three")],
)
def test_axes_that_make_no_sense(tmp_path, axes, heading_deg, message):
    with pytest.raises(InputError, match=message):
        read_odometry(write(tmp_path, "TUM"), axes=axes, heading_deg=heading_deg)


@pytest.mark.parametrize(
    ("layout", "old", "new", "message"),
    [
        ("rostopic", "base_link,3.0", "lidar,3.0", "line 4: the frame changes"),
        ("ros2 PoseStamped", "map,3.0", "odom,3.0", "line 3: the frame changes"),
        ("TUM, bare", "17128182", "", "line 1: the time 49.* counts from an unknown start"),
    ],
)
def test_a_log_that_is_no_drive_is_named(tmp_path, layout, old, new, message):
    path = write(tmp_path, layout)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_odometry(path, axes="enu")


def test_stamps_in_clumps_give_the_fix_of_even_ones():
    made = moonfix.simulate(84, 40, 3, rover_speed_m_s=0.1, seed=2)
    even = made.odometry
    true_s = np.arange(0, np.ptp(even.et_s), 0.1)
    path_m = np.transpose(
        [np.interp(true_s, even.et_s - even.et_s[0], x) for x in even.displacement_m.T]
    )
    # Three rows wait in a queue, and are stamped together as the third arrives.
    waits = 2 - np.arange(len(true_s)) % 3
    clumped = replace(
        even, et_s=even.et_s[0] + true_s + waits * (0.1 - 4e-5), displacement_m=path_m
    )
    expected, fix = (
        moonfix.locate(made.observations, made.ephemeris, odometry=x) for x in (even, clumped)
    )
    assert_located(fix, expected.position_km, 5)


def test_the_flags_reach_the_reader(tmp_path):
    moonfix.simulate(84, 40, 1).write(tmp_path)
    log, orbit = next(tmp_path.glob("*.csv")), next(tmp_path.glob("*.oem"))
    flags = [
        "--odometry",
        write(tmp_path, "TUM"),
        "--odometry-axes",
        "flu",
        "--odometry-heading-deg",
        3,
    ]
    with pytest.raises(SystemExit, match="does not cover the log"):
        main([str(x) for x in ("locate", log, "--ephemeris", orbit, *flags)])
