# cmake -DFOLDER=src/plot/page -DOUTPUT=page.c -P embed_page.cmake
# Writes each file of the folder as a C string: style.css becomes vf_page_style_css.
file(GLOB inputs "${FOLDER}/*.html" "${FOLDER}/*.css" "${FOLDER}/*.js")
set(code "#include \"plot/page.h\"\n")
foreach(input ${inputs})
  get_filename_component(name "${input}" NAME)
  string(MAKE_C_IDENTIFIER "${name}" name)
  file(READ "${input}" bytes HEX)
  string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes "${bytes}")
  string(APPEND code "const char vf_page_${name}[] = {${bytes} 0};\n")
endforeach()
file(WRITE "${OUTPUT}" "${code}")
