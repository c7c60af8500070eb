/* The solver's tree, against brute force. */
#include "solver/solver_case.h"

#define QUERIES 20

static point random_point(vf_random *random) {
    /* On a lattice, so that many share a coordinate. */
    return (point){{vf_random_below(random, 200), vf_random_below(random, 200)}};
}

static void assert_finds_all(const tree *t, vf_random *random) {
    point centre = random_point(random);
    double radius = 40 * vf_random_unit(random);
    box around = box_around(centre, radius);
    long in_disc = 0, in_box = 0;
    for (const tree_entry *e = t->entry; e < t->entry + t->count; e++) {
        in_disc += distance2(e->at, centre) < square(radius);
        in_box += box_distance2(&around, e->at) == 0;
    }
    tree_walk walk;
    for (tree_walk_start(&walk, t); tree_next_in_disc(&walk, centre, square(radius));)
        for (size_t i = walk.first; i < walk.end; i++)
            in_disc -= distance2(t->entry[i].at, centre) < square(radius);
    for (tree_walk_start(&walk, t); tree_next_in_box(&walk, &around);)
        for (size_t i = walk.first; i < walk.end; i++)
            in_box -= box_distance2(&around, t->entry[i].at) == 0;
    assert_int_equal(in_disc, 0);
    assert_int_equal(in_box, 0);
}

static void check_tree(vf_run *run, size_t count, bool shared) {
    vf_random random = {count};
    tree_entry *entries = VF_NEW(run, tree_entry, count);
    for (size_t i = 0; i < count; i++)
        entries[i] = (tree_entry){random_point(&random), (int32_t)i};
    tree t;
    assert_true(tree_build(run, &t, entries, count, shared));
    assert_true(tree_fit(run, &t, NULL, NULL, shared));
    size_t item_sum = 0;
    for (size_t i = 0; i < count; i++)
        item_sum += (size_t)t.entry[i].item;
    assert_int_equal(2 * item_sum, count * (count - 1));
    for (int query = 0; query < QUERIES; query++) {
        assert_finds_all(&t, &random);
        if (count == 0)
            break;
        size_t position = vf_random_below(&random, (uint32_t)count);
        t.entry[position].at = random_point(&random);
        tree_refit(&t, position, NULL, NULL);
    }
    tree_free(&t);
}

/* The counts lie on either side of full nodes, levels and tasks. */
static void it_finds_every_entry_once_also_after_some_have_moved(void **fixture) {
    static const size_t counts[] = {0, 1, 4, 5, 8, 9, 32, 33, 64, 65, 513, 16384, 16385, 70001};
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        for (int shared = 0; shared < 2; shared++)
            check_tree(((solver_case *)*fixture)->run, counts[i], shared);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SOLVER_TEST(it_finds_every_entry_once_also_after_some_have_moved),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
