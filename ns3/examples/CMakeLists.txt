build_lib_example(
  NAME cidc-road
  SOURCE_FILES cidc-road.cc
  LIBRARIES_TO_LINK ${libcidc} ${libwifi} ${libpropagation} ${libmobility}
)
