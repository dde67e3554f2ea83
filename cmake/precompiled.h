// SPDX-License-Identifier: GPL-2.0-only

// What most of the sources include, compiled once for all libraries.

#include "ns3/application.h"
#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-matrix.h"
#include "ns3/dsvd-operation.h"
#include "ns3/mobility-model.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"
#include "ns3/random-variable-stream.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/traced-callback.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <coroutine>
#include <deque>
#include <filesystem>
#include <fstream>
#include <functional>
#include <iomanip>
#include <numeric>
#include <optional>
#include <variant>
