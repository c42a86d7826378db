# The build for machines without cmake. CMakeLists.txt gives the reasons for the flags.
{
  "variables": {
    "flags": ["-std=c++20", "-O3", "-fexceptions", "-fvisibility=hidden",
              "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
  },
  "targets": [{
    "target_name": "cidc",
    "sources": ["<!@(node scripts/build-addon.mjs --sources)"],
    "include_dirs": ["native", "<!(node -p \"require('node-addon-api').include_dir\")"],
    "defines": ["NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS", "NODE_ADDON_API_CPP_EXCEPTIONS_ALL",
                "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"],
    "cflags_cc!": ["-fno-exceptions", "-std=gnu++17"],
    "cflags_cc": ["<@(flags)"],
    "xcode_settings": {
      "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
      "CLANG_CXX_LANGUAGE_STANDARD": "c++20",
      "MACOSX_DEPLOYMENT_TARGET": "11.0",
      "OTHER_CPLUSPLUSFLAGS": ["<@(flags)"]
    },
    "msvs_settings": {
      "VCCLCompilerTool": { "ExceptionHandling": 1, "AdditionalOptions": ["/std:c++20", "/utf-8"] }
    }
  }]
}
