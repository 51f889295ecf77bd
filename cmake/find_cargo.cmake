# Sets CARGO to a cargo that is new enough for Cargo.toml, or stops and says how to get one.

file(STRINGS "${PROJECT_SOURCE_DIR}/Cargo.toml" rust_needed REGEX "^rust-version")
string(REGEX MATCH "[0-9.]+" rust_needed "${rust_needed}")

function(refuse_cargo problem)
  # Forget this cargo, so that the next build finds a newly installed one.
  unset(CARGO CACHE)
  message(FATAL_ERROR
    "${PROJECT_NAME} needs Rust ${rust_needed} or newer, but ${problem}. "
    "Install Rust from https://rustup.rs, or run `rustup update stable`, and build again."
  )
endfunction()

find_program(CARGO cargo PATHS "$ENV{HOME}/.cargo/bin")
if(NOT CARGO)
  refuse_cargo("there is no cargo on PATH")
endif()

execute_process(
  COMMAND "${CARGO}" --version
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  OUTPUT_VARIABLE cargo_version
)
if(NOT cargo_version MATCHES "^cargo ([0-9.]+)")
  refuse_cargo("`${CARGO} --version` failed")
elseif(CMAKE_MATCH_1 VERSION_LESS rust_needed)
  refuse_cargo("${CARGO} is version ${CMAKE_MATCH_1}")
endif()
