//! Where a local system or an instance lies in the global coordinates.

use nalgebra::{IsometryMatrix3, Matrix3, Rotation3, Translation3, Unit, Vector3};

use super::cards::{Card, Text};
use crate::error::Result;

/// From local coordinates to global ones.
pub(super) type Placement = IsometryMatrix3<f64>;

/// The three numbers from `first` on. Any that are left out are zero.
fn vector(numbers: &[f64], first: usize) -> Vector3<f64> {
    Vector3::from_fn(|axis, _| numbers.get(first + axis).copied().unwrap_or(0.0))
}

/// For `*SYSTEM`. Its first row has the origin and a point on the local x-axis, and its second a point on the side of
/// positive y in the local xy-plane. With no second row the z-axis stays, and with none at all the system is global.
pub(super) fn of_system(card: &Card, text: &Text) -> Result<Placement> {
    let rows: Vec<Vec<f64>> = card.rows.iter().map(|row| text.reals(row)).collect::<Result<_>>()?;
    let Some(first) = rows.first() else { return Ok(Placement::identity()) };
    let origin = vector(first, 0);
    if first.len() <= 3 && rows.len() == 1 {
        return Ok(Placement::from_parts(origin.into(), Rotation3::identity()));
    }
    let along = vector(first, 3) - origin;
    let normal = rows.get(1).map_or(Vector3::z(), |second| along.cross(&(vector(second, 0) - origin)));
    let axes = normal.try_normalize(0.0).and_then(|z| {
        let y = z.cross(&along).try_normalize(0.0)?;
        Some(Matrix3::from_columns(&[y.cross(&z), y, z]))
    });
    let axes = axes.ok_or_else(|| {
        text.error(card.place, "the points of *SYSTEM give no axes: move them off one line")
    })?;
    Ok(Placement::from_parts(origin.into(), Rotation3::from_matrix_unchecked(axes)))
}

/// For `*INSTANCE`. A row of three numbers moves it. A row of seven then turns it about the line through two points,
/// by an angle in degrees.
pub(super) fn of_instance(card: &Card, text: &Text) -> Result<Placement> {
    let mut placement = Placement::identity();
    for row in &card.rows {
        let numbers = text.reals(row)?;
        let first = vector(&numbers, 0);
        if numbers.len() <= 3 {
            placement.append_translation_mut(&Translation3::from(first));
        } else if let Some(angle) = numbers.get(6).filter(|&&angle| angle != 0.0) {
            let no_axis =
                || text.error(row.place, "the two points on the axis of rotation are one: move one of them");
            let axis = Unit::try_new(vector(&numbers, 3) - first, 0.0).ok_or_else(no_axis)?;
            let rotation = Rotation3::from_axis_angle(&axis, angle.to_radians());
            placement.append_rotation_wrt_point_mut(&rotation, &first.into());
        }
    }
    Ok(placement)
}
