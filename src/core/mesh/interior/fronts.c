/* Fronts: filling what is still empty, row by row away from the sites that there are. A triangle
 * that is too large gets a site that makes a good triangle with its shortest side (Üngör's
 * off-centre), so rows follow the borders and their flaws gather where fronts meet. */
#include "core/mesh/interior/layout.h"

/* In sizes: the circumradius of a triangle that is too large, ... */
#define LARGEST_RADIUS 0.715
/* ... the same where sizes grow, so that each row has fewer sites than the one before, ... */
#define LARGEST_GRADED_RADIUS 0.85
/* ... how near a new site may be to another, ... */
#define CLOSEST_SITES 0.7
/* ... and its least distance from the side that it stands on. */
#define LOWEST_APEX 0.7

/* Where the triangle of an arc from `site` would get its new site, given the size. */
static vf_vec2 off_centre(vf_vec2 site, vf_vec2 other, vf_vec2 centre, double size) {
    double half = vf_distance(site, other) / 2;
    vf_vec2 foot = half < size ? vf_moved(site, vf_sub(other, site), 0.5) : site;
    double height =
        half < size ? vf_max(sqrt(size * size - half * half), LOWEST_APEX * size) : size;
    double room = vf_distance(foot, centre);
    return height < room ? vf_moved(foot, vf_sub(centre, foot), height / room) : centre;
}

static bool try_triangle(vf_layout *layout, int32_t a, bool *added) {
    const vf_arc *arc = layout->triangles.net.arc;
    const vf_vec2 *xy = layout->xy.at;
    const vf_layout_site *site = layout->sites.at;
    int32_t own = arc[a].origin, b = vf_arc_end(arc, a), c = arc[vf_arc_previous(a)].origin;
    if (site[b].role == VF_ROLE_FAR || site[c].role == VF_ROLE_FAR)
        return true;
    vf_vec2 centre = vf_circumcentre(xy[own], xy[b], xy[c]);
    int32_t other = vf_distance2(xy[own], xy[b]) <= vf_distance2(xy[own], xy[c]) ? b : c;
    double size = (site[own].size + site[other].size) / 2;
    double radius = vf_distance(centre, xy[own]);
    if (!(radius > LARGEST_RADIUS * vf_min(size, site[own].size)) || !isfinite(radius))
        return true;
    double there =
        vf_layout_size_at(layout, off_centre(xy[own], xy[other], centre, size), site[own].face);
    size = (vf_min(size, 1.5 * there) + there) / 2;
    vf_vec2 p = off_centre(xy[own], xy[other], centre, size);
    int32_t nearest = own;
    bool is_graded = there < vf_brief_face_size(layout->brief, site[own].face);
    *added = radius > (is_graded ? LARGEST_GRADED_RADIUS : LARGEST_RADIUS) * size &&
             vf_layout_has_room(layout, p, CLOSEST_SITES * size, &nearest) &&
             site[nearest].face == site[own].face;
    return !*added || vf_layout_insert(layout, p, nearest,
                                       (vf_layout_site){.size = there, .role = VF_ROLE_FREE});
}

bool vf_advance_fronts(vf_layout *layout) {
    for (size_t s = VF_FIRST_GUARD; s < layout->xy.count; s++) {
        for (bool added = layout->sites.at[s].has_cell; added;) {
            int32_t first = layout->triangles.arc_of.at[s], a = first;
            added = false;
            do {
                if (!try_triangle(layout, a, &added))
                    return false;
            } while (!added && (a = vf_arc_turn(layout->triangles.net.arc, a)) != first);
        }
        if (!vf_poll_at(layout->run, s))
            return false;
    }
    return true;
}
