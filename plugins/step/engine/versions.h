// What differs between OpenCASCADE's releases, from 7.6 to 8.0.
#pragma once

#include <string>

#include <Interface_InterfaceModel.hxx>
#include <NCollection_Sequence.hxx>
#include <STEPConstruct_UnitContext.hxx>
#include <STEPControl_ActorRead.hxx>
#include <Standard_Failure.hxx>
#include <Standard_Version.hxx>
#include <StepRepr_GlobalUnitAssignedContext.hxx>
#include <TDF_Label.hxx>

#if OCC_VERSION_HEX < 0x070600
#error "OpenCASCADE 7.6 or later is needed"
#elif OCC_VERSION_HEX >= 0x070800
#include <StepData_Factors.hxx>
#endif

using Labels = NCollection_Sequence<TDF_Label>;

inline std::string describe(const Standard_Failure &failure) {
#if OCC_VERSION_HEX >= 0x080000
    return std::string(failure.ExceptionType()) + " " + failure.what();
#else
    return std::string(failure.DynamicType()->Name()) + " " + failure.GetMessageString();
#endif
}

// Millimetres in the unit of length; 0 if the units cannot be understood.
inline double length_factor(const Handle(StepRepr_GlobalUnitAssignedContext) &units) {
    STEPConstruct_UnitContext factors;
#if OCC_VERSION_HEX >= 0x070800
    const int status = factors.ComputeFactors(units, StepData_Factors());
#else
    const int status = factors.ComputeFactors(units);
#endif
    return status == 0 ? factors.LengthFactor() : 0;
}

// What translates STEP entities into shapes.
struct StepActor : STEPControl_ActorRead {
#if OCC_VERSION_HEX >= 0x070800
    explicit StepActor(const Handle(Interface_InterfaceModel) &model) : STEPControl_ActorRead(model) {}
#else
    explicit StepActor(const Handle(Interface_InterfaceModel) &) {}
#endif
};
