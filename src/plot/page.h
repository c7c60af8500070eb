/* The files of src/plot/page, which the build turns into strings. */
#ifndef VF_PLOT_PAGE_H
#define VF_PLOT_PAGE_H

extern const char vf_page_body_html[];
extern const char vf_page_style_css[];
extern const char vf_page_nearest_js[];
extern const char vf_page_cells_js[];
extern const char vf_page_frame_js[];
extern const char vf_page_card_js[];
extern const char vf_page_mesh_js[];
extern const char vf_page_areas_js[];
extern const char vf_page_viewer_js[];

#endif
