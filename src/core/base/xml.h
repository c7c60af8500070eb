/* Writing XML and HTML. */
#ifndef VF_BASE_XML_H
#define VF_BASE_XML_H

#include <stdio.h>

/* Users' text, written so that it stays text. What XML forbids becomes U+FFFD. */
void vf_put_xml(FILE *stream, const char *text);

#endif
