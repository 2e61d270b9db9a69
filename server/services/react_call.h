#pragma once

#include "jobcast/v1/generation_service.grpc.pb.h"
#include "server/backend.h"

namespace jobcast {

using ReactStream = grpc::ServerReaderWriter<v1::ReactResponse, v1::ReactRequest>;

// Opens or resumes a closed loop, and answers its steps until it ends or the client leaves.
Status ServeReact(Backend& backend, Call& call, ReactStream& stream);

}  // namespace jobcast
